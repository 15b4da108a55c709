"""Type aliases for JSON and other untyped data."""

from typing import Any

#: As JSON and TOML hold them: texts, numbers, lists and further objects, by name.
JsonObject = dict[str, Any]
