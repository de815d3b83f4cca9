from fleetabm.errors import listing, suggestion


def test_a_misspelling_gets_the_nearest_name():
    assert suggestion("Vesel", ["zone", "VESSEL"]) == "Did you mean 'VESSEL'?"


def test_an_unlike_name_gets_the_list():
    assert suggestion("xyz", ["zone", "port"]) == "Choose from 'zone', 'port'."


def test_long_lists_are_counted():
    assert listing(range(5), most=2) == "'0', '1' and 3 more"
