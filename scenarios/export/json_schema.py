"""A JSON Schema for editors. It describes one file as written, which may be only an overlay."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from ..schema.fields import sole
from ..schema.sections import (
    EXTENDS,
    DemandEntry,
    EventEntry,
    PairsEntry,
    PinEntry,
    ScenarioFile,
    ShiftEntry,
)
from ..spreadsheets.layout import LINKABLE

NULL = {"type": "null"}
LINK = {"type": "string", "pattern": r"\.\w+(#.+)?$"}
FLAGS = [word for flag in ("yes", "no", "on", "off") for word in (flag, flag.title(), flag.upper())]
# A later file replaces a list whole, so only the entries in lists have to be complete.
LISTED = (DemandEntry, EventEntry, PairsEntry, PinEntry, ShiftEntry)


def schema_text() -> str:
    schema = ScenarioFile.model_json_schema(schema_generator=AsWritten)
    keys = schema["properties"]
    for section in LINKABLE:
        keys[section]["anyOf"].append(LINK)
    names = [{"type": "string"}, {"type": "array", "items": {"type": "string"}}, NULL]
    keys["extends"] = {"anyOf": names, "description": EXTENDS}
    head = {"$schema": AsWritten.schema_dialect, "title": "Ullage scenario"}
    return json.dumps(head | schema, indent=1) + "\n"


def _either(*options: JsonSchemaValue) -> JsonSchemaValue:
    flat = [arm for option in options for arm in option.get("anyOf", [option])]
    return {"anyOf": [arm for index, arm in enumerate(flat) if arm not in flat[:index]]}


class AsWritten(GenerateJsonSchema):
    """Allows what the loader does: a number for a range, a name for a list, a date for an hour."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        # An editor takes the name 010 for a number.
        return {"type": ["string", "number", "boolean"]}

    def bool_schema(self, schema: Any) -> JsonSchemaValue:
        return _either({"type": "boolean"}, {"enum": FLAGS})

    def datetime_schema(self, schema: Any) -> JsonSchemaValue:
        return {"type": "string"}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        strict = self.generate_inner(schema["schema"])
        if strict.get("type") == "number":
            return strict | {"type": ["number", "string"]}
        if schema["schema"]["type"] == "dict":
            name = self.str_schema(schema)
            if schema["function"]["function"] is sole:
                return _either(name, strict)
            return _either(name, {"type": "array", "items": _either(name, strict)}, strict)
        if "prefixItems" in strict:
            end = strict["prefixItems"][0]
            return _either(end, {"type": "array", "items": end, "minItems": 2, "maxItems": 2})
        return _either(strict["items"], strict) if "items" in strict else strict

    def dict_schema(self, schema: Any) -> JsonSchemaValue:
        values = _either(self.generate_inner(schema["values_schema"]), NULL)
        keys = self.generate_inner(schema["keys_schema"])
        named = {"propertyNames": keys} if "enum" in keys else {}
        return {"type": "object", "additionalProperties": values, **named}

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        return _either(*map(self.generate_inner, schema["choices"].values()))

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        entry, result = schema["cls"], super().model_schema(schema)
        del result["title"]
        needed = result.get("required", ()) if issubclass(entry, LISTED) else ()
        for key, value in result["properties"].items():
            meaning = {"description": value.pop("description")}
            result["properties"][key] = (value if key in needed else _either(value, NULL)) | meaning
        if not needed:
            result.pop("required", None)
        return result
