from pydantic import BaseModel


class FrozenSupplier(BaseModel, from_attributes=True):
    """A supplier as it was when the week was frozen."""

    id: str
    name: str | None
    lat: float | None
    lon: float | None
    x: float | None = None
    y: float | None = None
