"""The JSON Schema of each method's result, with every name that it may hold, described with its unit."""

from typing import Any

from cardumen.report.language import vocabulary
from cardumen.report.words import entry_of

Schema = dict[str, Any]

_SECTIONS = ("parameters", "reference_points", "trajectories")
_UNITS = {
    "": "; no unit",
    "0.00": "; no unit",
    "%": ", as a share of 1",
    "year": "",
    "years": ", in years",
    "per_year": ", per year",
}


def by_method(description: str, references: dict[str, str]) -> Schema:
    """A union of one schema for each method."""
    return {
        "description": description,
        "oneOf": [{"$ref": reference} for reference in references.values()],
        "discriminator": {"propertyName": "method", "mapping": references},
    }


def result_schemas(envelope: Schema, methods: list[str], path: str) -> dict[str, Schema]:
    """By name, with their union as `Result`. A reference is `path` and a name."""
    names = {method: f"{method.title().replace('_', '')}Result" for method in methods}
    union = by_method(envelope["description"], {method: path + name for method, name in names.items()})
    return {name: _result(envelope, method) for method, name in names.items()} | {"Result": union}


def outputs_of(method: str) -> dict[str, list[str]]:
    """The names in each of its sections, and the columns of each table as `tables.NAME`."""
    outputs = vocabulary("outputs")
    own = outputs[method]
    tables = own.get("tables", {}) | {name: outputs["shared"][name] for name in own.get("shared", "").split()}
    sections = {section: own.get(section, "") for section in _SECTIONS}
    sections |= {f"tables.{name}": columns for name, columns in tables.items()}
    return {section: names.split() for section, names in sections.items()}


def _result(envelope: Schema, method: str) -> Schema:
    fields, tables = dict(envelope["properties"]), {}
    fields["method"] = {"type": "string", "const": method, "description": fields["method"]["description"]}
    for section, names in outputs_of(method).items():
        if table := section.partition(".")[2]:
            any_row = fields["tables"]["additionalProperties"]["items"]
            row = _named(any_row, {name: _cell(name) for name in names}, method, table)
            tables[table] = {"type": "array", "items": row, "description": _title(table)}
        else:
            values = dict.fromkeys(names, fields[section]["additionalProperties"])
            fields[section] = _named(fields[section], values, method, "quantities")
    fields["tables"] = {
        "type": "object",
        "description": fields["tables"]["description"],
        "properties": tables,
    }
    description = f"The answer of `{method}`. A name is there only where the request gives it a meaning."
    return {"type": "object", "description": description, "properties": fields, "required": list(fields)}


def _named(loose: Schema, types: dict[str, Schema], method: str, table: str) -> Schema:
    """An object with these names. It takes others only if some are prefixes."""
    meanings = {name: _meaning(name, method, table) for name in types}
    prefixes = [f"`{name}NAME`: {meanings[name]}." for name in types if name.endswith("_")]
    schema = {
        "type": "object",
        "description": " ".join([loose.get("description", "A row."), *prefixes]),
        "properties": {
            name: own | {"description": f"{meanings[name]}."}
            for name, own in types.items()
            if not name.endswith("_")
        },
    }
    return schema | ({"additionalProperties": loose["additionalProperties"]} if prefixes else {})


def _cell(column: str) -> Schema:
    return {"type": [_kind(column), "null"]}


def _kind(column: str) -> str:
    kinds = vocabulary("outputs")["columns"]
    return next((kind for kind, columns in kinds.items() if column in columns.split()), "number")


def _title(table: str) -> str:
    return f"{vocabulary('terms')['tables'][table][0]}."


def _meaning(name: str, method: str, table: str) -> str:
    meanings = vocabulary("outputs")["meanings"]
    estimate, _, end = name.rpartition("_")
    if estimate and end in ("lower", "upper"):
        return f"{end.title()} end of the interval of `{estimate}`, in its unit"
    is_worded_for_table = name in vocabulary("columns").get(table, {})
    if meaning := meanings.get(f"{table}.{name}") or (not is_worded_for_table and meanings.get(name)):
        return meaning
    entry = entry_of(name, table, [vocabulary("quantities").get(method, {})])
    if entry is None:
        raise LookupError(f"`{name}` of `{method}` has no words in report/vocabulary.")
    measure = "".join(entry[2:])
    if _kind(name) != "number":
        return entry[0]
    units = ("years" if key == "years" else f"`units.{key}`" for key in measure.split())
    return entry[0] + _UNITS.get(measure, f", in {' or else '.join(units)}")
