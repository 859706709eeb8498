from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from app.config import Config, read_config
from app.database import open_database
from app.models import is_ours, metadata
from app.settings.service import change_settings, get_settings
from solvers import InputError


def test_migrations_make_the_tables_of_the_models(database):
    with database.reading() as session:
        context = MigrationContext.configure(session.connection(), opts={"include_name": is_ours})
        assert compare_metadata(context, metadata) == []


def test_several_starts_at_once_all_migrate(config):
    with ThreadPoolExecutor() as pool:
        databases = list(pool.map(open_database, [config] * 3))
    for database in databases:
        with database.reading() as session:
            assert get_settings(session).speed_kmh == 60
        database.close()


def test_writers_take_turns_so_that_no_update_is_lost(database):
    def raise_price(_):
        with database.writing() as session:
            change_settings(session, {"carbon_price": get_settings(session).carbon_price + 1})

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(raise_price, range(24)))
    with database.reading() as session:
        assert get_settings(session).carbon_price == 24


def test_a_reader_sees_one_state_while_others_write(database):
    with database.reading() as reader:
        assert get_settings(reader).unit == "t"
        with database.writing() as writer:
            change_settings(writer, {"unit": "kg"})
        assert get_settings(reader).unit == "t"


def test_a_database_of_a_newer_version_is_refused(config, database):
    with database.writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer Hubroute"):
        open_database(config)


def test_a_damaged_database_file_is_named_and_left_alone(tmp_path):
    damaged = tmp_path / "hubroute.db"
    damaged.write_text("not a database " * 100)
    with pytest.raises(InputError, match="file is not a database"):
        open_database(Config(data_dir=tmp_path, database_url=None))
    assert damaged.read_text() == "not a database " * 100


@pytest.mark.parametrize(("name", "value"), [("DATABASE_URL", "mysql://me:secret@db/x"), ("MAX_BODY_MB", "lots")])
def test_a_bad_variable_is_named_without_its_password(monkeypatch, name, value):
    monkeypatch.setenv(f"HUBROUTE_{name}", value)
    with pytest.raises(InputError, match=f"HUBROUTE_{name}") as refusal:
        open_database(read_config())
    assert "secret" not in str(refusal.value)
