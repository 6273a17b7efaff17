from test.ros.parameter_reference import PAGE, page


def test_the_page_follows_the_tables():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python -m test.ros.parameter_reference"
