"""Names for data whose shape only its reader and its writer know."""

from typing import Any

#: As JSON and TOML hold them: texts, numbers, lists and further objects, by name.
JsonObject = dict[str, Any]
