pytest_plugins = ["tests.support.databases", "tests.support.servers", "tests.support.browser", "tests.support.osrm"]
