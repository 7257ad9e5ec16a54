"""The same temperature on IPTS-68, for reading old certificates.

The differences T90 − T68 are Rusby's (1991), with the revision of Rusby, Hudson and Durieux (1994)
from 630.615 °C to the gold point.
"""

from labcal.metrology.sensors.base import ZERO_CELSIUS
from labcal.metrology.sensors.piecewise import Piece, Piecewise, Polynomial

# fmt: off
_DIFFERENCES = (
    (-259.34, -200.0, Polynomial((
        -0.005903, 0.008174, -0.061924, -0.193388, 1.490793, 1.252347, -9.835868, 1.411912, 25.277595,
        -19.183815, -18.437089, 27.000895, -8.716324,
    ), centre=40 - ZERO_CELSIUS, scale=40)),
    (-200.0, 630.615, Polynomial((
        0.0, -0.148759, -0.267408, 1.08076, 1.269056, -4.089591, -1.871251, 7.438081, -3.536296,
    ), scale=630)),
    (630.615, 1064.18, Polynomial((
        78.687209, -0.47135991, 0.0010954715, -1.2357884e-06, 6.7736583e-10, -1.4458081e-13,
    ))),
    (1064.18, 4000.0, Polynomial((0.0, 0.0, -0.25), centre=-ZERO_CELSIUS, scale=1337.33)),
)
# fmt: on


def _piece(low: float, high: float, difference: Polynomial) -> Piece:
    return Piece(low, high, lambda t: t - difference.value(t), lambda t: 1 - difference.slope(t))


IPTS68 = Piecewise("ipts68", "°C", tuple(_piece(*row) for row in _DIFFERENCES))
