"""What the schema's type annotations say, for the code that is driven by them."""

from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from .sections import Entry


def arms(annotation: Any) -> list[Any]:
    """The bare types that a value may have, other than None."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return arms(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [bare for arm in get_args(annotation) for bare in arms(arm)]
    return [] if annotation is NoneType else [annotation]


def is_entry(bare: Any) -> bool:
    return isinstance(bare, type) and issubclass(bare, Entry)


def below(annotation: Any, step: str | int) -> Any:
    """The annotation one level down: of an entry's key, or of any item of a mapping or list."""
    bare = arms(annotation)[0]
    if not is_entry(bare):
        return get_args(bare)[-1]
    return next(f.annotation for name, f in bare.model_fields.items() if (f.alias or name) == step)
