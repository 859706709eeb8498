import subprocess
import sys


def test_the_command_line_loads_no_web_or_database_library():
    heavy = "{'fastapi', 'sqlalchemy', 'dbos', 'uvicorn'}"
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, app.cli; print({heavy} & set(sys.modules))"])
    assert loaded.strip() == b"set()"
