from geodata.findings import finding
from service.file_names import without_folder


def test_no_folder_is_left_in_a_text_or_in_a_value_at_any_depth(tmp_path):
    inner = finding("damaged_job", file=tmp_path / "unpacked-1" / "a.shp")
    found = finding("bad_job_store", folder=str(tmp_path / "b.tif"), cause=(inner,)).judged("high", inner)
    for told in (
        without_folder(found, tmp_path).told().model_dump(),
        without_folder(found.told().model_dump(), tmp_path),
    ):
        assert tmp_path.name not in repr(told)
        assert "store in b.tif: a.shp cannot be read" in told["message"]
