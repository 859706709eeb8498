from tests.app.tables.files import faulty_cells, imported, send, warnings
from tests.support.databases import sqlite_only


@sqlite_only
def test_labels_that_mean_no_site_or_two_are_faults_on_both_axes(api):
    imported(api, "hubs", "id,name\n1,North\n")
    imported(api, "retailers", "id,name\n1,Ash\n2,Birch\n")
    matrix = ",North,1,Cedar\nNorth,0,1,2\n1,1,0,2\nCedar,2,2,0\n"
    assert faulty_cells(send(api, "distances", matrix, unit="km")) == [(1, "C"), (1, "D"), (3, "A"), (4, "A")]
    assert "leaves out 'Birch'" in warnings(send(api, "distances", ",North,Ash\nNorth,0,1\nAsh,1,0\n", unit="km"))
    assert imported(api, "distances", ",North,Ash\nNorth,0,3\nAsh,1,0\n", unit="km") == (0, 1, 3)
