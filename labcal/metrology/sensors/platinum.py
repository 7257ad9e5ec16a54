"""Industrial platinum resistance thermometers: the Callendar–Van Dusen equation of IEC 60751."""

from labcal.metrology.sensors.piecewise import Piecewise, Polynomial, between

A, B, C = 3.9083e-3, -5.775e-7, -4.183e-12
T_MIN, T_MAX = -200.0, 850.0


class Platinum(Piecewise):
    """R = R₀[1 + At + Bt² + C(t − 100)t³] in Ω, with C only below 0 °C. The defaults are the standard's."""

    def __init__(
        self,
        r0: float,
        a: float = A,
        b: float = B,
        c: float = C,
        *,
        name: str = "",
        span: tuple[float, float] = (T_MIN, T_MAX),
    ) -> None:
        self.r0 = r0
        above = (r0, r0 * a, r0 * b)
        pieces = (
            Polynomial((*above, -100 * r0 * c, r0 * c)).piece(T_MIN, 0.0),
            Polynomial(above).piece(0.0, T_MAX),
        )
        super().__init__(name or f"pt{r0:.10g}", "Ω", between(pieces, *span))
