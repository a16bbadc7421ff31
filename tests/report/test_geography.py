from stockade.model.location import Location
from stockade.model.result import Place, PlaceKind
from stockade.report.drawing.geography import map_canvas


def places(*points, kind=PlaceKind.CUSTOMER):
    return [
        Place(
            id=f"P{at}",
            kind=kind,
            location=point and Location(latitude=point[0], longitude=point[1]),
        )
        for at, point in enumerate(points)
    ]


def test_north_is_up_and_east_is_right_across_the_date_line():
    canvas = map_canvas(places((-18.1, 178.4), (-13.8, -171.8)))
    fiji, samoa = canvas.points.values()
    assert fiji[0] < samoa[0]
    assert fiji[1] > samoa[1]
    assert canvas.land


def test_a_town_gets_a_true_scale_bar_in_place_of_coasts():
    canvas = map_canvas(places((60, 10), (60, 10.1)))
    west, east = canvas.points.values()
    length, text = canvas.scale
    assert (canvas.land, text) == ("", "1 km")
    assert round((east[0] - west[0]) / length, 2) == 5.56


def test_a_few_places_without_coordinates_are_counted_but_a_facility_is_never_left_out():
    points = [(50, 1), (51, 2), (52, 3), (53, 4), None]
    assert "1 place with no coordinates" in map_canvas(places(*points)).note
    assert map_canvas(places(*points, kind=PlaceKind.FACILITY)) is None
    assert map_canvas(places((50, 1), (50, 1))) is None
