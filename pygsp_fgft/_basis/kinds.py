"""The transforms that a file or a pickle may name."""

from .chain import Chain
from .product import Product
from .transform import Transform
from .unitary import UnitaryChain

STORED: dict[str, type[Transform]] = {
    Chain.kind: Chain,
    Product.kind: Product,
    UnitaryChain.kind: UnitaryChain,
}
