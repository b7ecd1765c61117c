"""The types of figures. Each says what a figure is measured in, so that it can be restated."""

from typing import Annotated, NamedTuple


class Dimension(NamedTuple):
    """The powers of amount, money and time in a figure's unit."""

    amount: int = 0
    money: int = 0
    time: int = 0


NUMBER, AMOUNT, TIME = Dimension(), Dimension(amount=1), Dimension(time=1)
RATE, PER_HOUR = Dimension(amount=1, time=-1), Dimension(money=1, time=-1)

Number = Annotated[float, NUMBER]
Amount = Annotated[float, AMOUNT]
Hours = Annotated[float, TIME]
Rate = Annotated[float, RATE]
HoursPerAmount = Annotated[float, Dimension(time=1, amount=-1)]
Money = Annotated[float, Dimension(money=1)]
Price = Annotated[float, Dimension(money=1, amount=-1)]
HourlyPrice = Annotated[float, PER_HOUR]
RatePrice = Annotated[float, Dimension(money=1, amount=-1, time=1)]
