"""GIS files into features, reprojected to longitude and latitude."""

import json
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import shapely

from fleetabm.errors import InputError
from fleetabm.inputs.formats.archives import ZIP_START, decompressed, member_names, unzipped
from fleetabm.inputs.limits import check_size
from fleetabm.inputs.paths import named_files, tables_among
from fleetabm.inputs.shapes.corners import corner_features
from fleetabm.inputs.shapes.feature import Feature
from fleetabm.inputs.table import read_table
from fleetabm.inputs.text import decode, read_bytes, text_of

_FORMATS = "GeoJSON, a shapefile (.shp, or zipped), a GeoPackage, KML or a table of corners"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPE_FILES = (*_SHAPEFILE_PARTS, ".gpkg", ".kml", ".geojson")
_COPIES = 10  # of a file's size, in memory
# What KML gives every feature for drawing it.
_STYLE = {"tessellate", "extrude", "visibility", "altitudeMode", "drawOrder", "icon"}


def read_features(path: str | Path) -> list[Feature]:
    """All the features of a local file, from all its layers."""
    (file, part), *others = named_files(path)
    if others:
        raise InputError(f"{path} is a folder or several files. Name one file of shapes.")
    if holds_table(path):
        table = read_table(path)
        features = corner_features(table)
        for note in table.notes:
            warnings.warn(f"{table.source}: {note}", stacklevel=2)
        return features
    if part is not None:
        raise InputError(f"{path}: only a sheet or table can be picked with #. To pick areas, use --only NAME.")
    content = decompressed(read_bytes(file), file.name)
    name = file.name.removesuffix(".gz")
    if content.startswith(ZIP_START):
        wanted = [member for member in member_names(content, name) if member.lower().endswith(_SHAPE_FILES)]
        members = dict(unzipped(content, name, wanted))
    elif name.lower().endswith(_SHAPEFILE_PARTS):
        beside = [other for other in file.parent.iterdir() if other.stem.lower() == file.stem.lower()]
        members = {
            f"0{other.suffix}": read_bytes(other) for other in beside if other.suffix.lower() in _SHAPEFILE_PARTS
        }
    else:
        members = {name if name.lower().endswith(_SHAPE_FILES) else f"{name}.geojson": content}
    check_size(name, sum(map(len, members.values())), _COPIES)
    texts = [members.pop(member) for member in list(members) if member.lower().endswith(".geojson")]
    features = [feature for text in texts for feature in _read_geojson(text_of(text, name), name)]
    return features + _read_with_gdal(members, name)


def holds_table(path: str | Path) -> bool:
    """Whether a file is a table, and not a GIS file."""
    file, part = named_files(path)[0]
    if file.suffix.lower() == ".zip":
        members = member_names(read_bytes(file), file.name)
        return part is not None or not any(
            member.lower().endswith((".shp", ".gpkg", ".kml", ".geojson")) for member in members
        )
    if not tables_among([file]) or file.stem.lower().endswith((".json", *_SHAPE_FILES)):
        return False
    # Notepad adds .txt to whatever it saves.
    return not re.match(rb"[\s\0\xbb\xbf\xef\xfe\xff]*\{", read_bytes(file))


def _read_geojson(text: str, source: str) -> list[Feature]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: this is not GeoJSON ({error.msg}). Give {_FORMATS}."
        ) from None
    except RecursionError:
        raise InputError(f"{source}: this is not GeoJSON. Give {_FORMATS}.") from None
    features: list[Feature] = []
    try:
        for item in document["features"] if document["type"] == "FeatureCollection" else [document]:
            geometry = item["geometry"] if item["type"] == "Feature" else item
            properties = {"id": item.get("id"), **(item.get("properties") or {})}
            features.append(Feature(shapely.geometry.shape(geometry) if geometry else None, _as_text(properties)))
        crs = document["crs"]["properties"]["name"] if document.get("crs") else None
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{source}, feature {len(features) + 1}: this is not valid GeoJSON ({type(error).__name__}: {error}). "
            f"Export it again as {_FORMATS}."
        ) from None
    return _in_degrees(features, crs, source)


def _read_with_gdal(members: dict[str, bytes], source: str) -> list[Feature]:
    """GDAL gets copies under plain names, since it takes some paths for addresses or archives."""
    stems = list(dict.fromkeys(name.rpartition(".")[0] for name in members))
    features = []
    # Windows cannot delete a copy that GDAL still holds after an error, and that must not hide the error.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copies = {}
        for name, content in members.items():
            stem, _, suffix = name.rpartition(".")
            copies[name] = Path(folder, f"{stems.index(stem)}.{suffix.lower()}")
            copies[name].write_bytes(_kml_in_utf8(content, source) if suffix.lower() == "kml" else content)
        for copy in copies.values():
            if copy.suffix not in (".shp", ".gpkg", ".kml"):
                continue
            # GDAL goes by content, and some of its other formats point to further files or servers.
            head = copy.read_bytes()[:4096]
            sound = {".shp": head.startswith(b"\0\0\x27\x0a"), ".gpkg": head.startswith(b"SQLite format 3")}
            if not sound.get(copy.suffix, b"<kml" in head and b"<OGR" not in head):
                raise InputError(
                    f"{source} is empty, damaged or not {copy.suffix} data. Export it again as {_FORMATS}."
                )
            for part in (".shx", ".dbf") if copy.suffix == ".shp" else ():
                if not copy.with_suffix(part).exists():
                    raise InputError(f"{source}: the shapefile's {part} file is missing. Keep all its files together.")
            features += _read_layers(copy, source)
    return features


def _kml_in_utf8(content: bytes, source: str) -> bytes:
    """GDAL reads few of the encodings that XML allows."""
    declared = re.match(rb"<\?xml[^>]*encoding=.([-\w]+)", content)
    text, _ = decode(content, source, declared[1].decode() if declared else None, remedy="Save it as UTF-8.")
    return re.sub(r"^\s*(<\?xml[^>]*>)?", '<?xml version="1.0" encoding="UTF-8"?>', text).encode()


def _read_layers(file: Path, source: str) -> list[Feature]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    features = []
    try:
        for layer, geometry_type in pyogrio.list_layers(file):
            if geometry_type is None:
                continue
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # of open or miswound rings, which are repaired
                about, _, shapes, fields = pyogrio.raw.read(file, layer=layer, force_2d=True)
            found = [
                Feature(geometry, _as_text(dict(zip(about["fields"], values, strict=True))))
                for geometry, *values in zip(shapely.from_wkb(shapes, on_invalid="fix"), *fields, strict=True)
            ]
            features += _in_degrees(found, about["crs"], source)
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        cause = str(error).replace(str(file), source)
        raise InputError(f"{source} cannot be read ({cause}). Export it again as {_FORMATS}.") from None
    return features


def _as_text(properties: dict[str, Any]) -> dict[str, str]:
    text = {
        key: " ".join(str(value).split()) for key, value in properties.items() if value is not None and value == value
    }
    return {
        key: value if isinstance(properties[key], str) else value.removesuffix(".0")
        for key, value in text.items()
        if value and key not in _STYLE
    }


def _in_degrees(features: list[Feature], crs: str | None, source: str) -> list[Feature]:
    if crs is None:
        return features
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS(crs)
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(f"{source}: its projection is unknown. Export it in WGS 84 (EPSG:4326).") from None
    geometries = [feature.geometry for feature in features]
    if system.is_projected and geometries:
        # An edge that is straight on the map curves in degrees, so it needs corners along the way.
        geometries = shapely.segmentize(geometries, (shapely.length(geometries) / 400).clip(min=1000))
    moved = shapely.transform(geometries, transformer.transform, interleaved=False)
    return [Feature(geometry, feature.properties) for geometry, feature in zip(moved, features, strict=True)]
