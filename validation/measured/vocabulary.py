# ruff: noqa: RUF001
"""The words of laboratory tables. Case, accents and punctuation never count.

In English, Turkish, German, French, Spanish, Portuguese, Italian, Dutch, Polish, Russian, Chinese and
Japanese.
"""

import math
import re
import unicodedata
from functools import lru_cache

_INCH, _POUND, _GRAVITY = 0.0254, 0.45359237, 9.80665


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Runs of lower-case letters and digits, without accents: `Torque (N·m)` is torque, n, m."""
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i")).casefold()
    bare = "".join(each for each in letters if not unicodedata.combining(each))
    return tuple(re.findall(r"[^\W_]+|%", bare))


def plain(text: str) -> str:
    """The words joined, so that `Torque (N·m)` is `torquenm`."""
    return "".join(words(text))


def _set(text: str) -> frozenset[str]:
    return frozenset(map(plain, text.split()))


def _units(factors: dict[str, float]) -> dict[str, float]:
    return {plain(unit): factor for units, factor in factors.items() for unit in units.split()}


DIAMETER = _set(
    "diameter ball-diameter diam dia ball-size ø çap çapı bilya-çapı durchmesser diamètre diámetro średnica "
    "диаметр 直径 球径"
)
MASS = _set(
    "mass ball-mass weight fill filling charge kütle kütlesi bilya-kütlesi ağırlık ağırlığı masse gewicht "
    "füllung füllmenge poids masa peso massa масса вес 质量 重量 質量"
)
SPEED = _set(
    "speed velocity omega ω devir devri devir-sayısı hız hızı drehzahl geschwindigkeit vitesse régime "
    "velocidad velocidade rotação velocità giri toerental prędkość obroty скорость обороты частота-вращения "
    "转速 回転数 回転速度"
)
TORQUE = _set(
    "torque moment momenti tork torku drehmoment couple par momento torção binário coppia koppel момент "
    "扭矩 转矩 力矩 トルク"
)
SLIP = _set(
    "slip slip-ratio slippage kayma kayma-oranı schlupf glissement deslizamiento escorregamento scorrimento "
    "poślizg скольжение 滑差 转差率 すべり"
)
GAP_FACTOR = _set("gap-factor psi ψ boşluk-faktörü spaltfaktor")
POROSITY = _set(
    "porosity po void-fraction voidage porozite gözeneklilik porosität porosité porosidad porosidade "
    "porositeit porowatość пористость 孔隙率 空隙率"
)

MILLIMETRES = _units(
    {"mm millimetre millimetres millimeter millimeters мм 毫米": 1, "cm см": 10, "m": 1e3, "µm um": 1e-3}
    | {"in inch inches zoll": 1e3 * _INCH}
)
KILOGRAMS = _units(
    {"kg kgs kilogram kilograms кг 千克": 1, "g gr gram grams gramm г 克": 1e-3}
    | {"lb lbs lbm": _POUND, "oz": _POUND / 16}
)
REVOLUTIONS_A_MINUTE = _units(
    {
        "rpm 1/min min-1 rev/min revs/min r/min dev/dak dev/dk d/dak d/dk d/d U/min Upm tr/min tr/mn "
        "giri/min omw/min tpm obr/min об/мин мин-1 转/分": 1,
        "rev/s rps r/s U/s tr/s Hz": 60,
        "rad/s rad/sec rad·s-1 рад/с": 30 / math.pi,
        "krpm": 1e3,
    }
)
NEWTON_METRES = _units(
    {
        "Nm newton-metre newton-metres newton-meter newton-meters Н·м 牛·米": 1,
        "kNm кН·м": 1e3,
        "daNm": 10,
        "Ncm cNm": 1e-2,
        "Nmm mNm": 1e-3,
        "kgf·m kg·m kp·m кгс·м": _GRAVITY,
        "kgf·cm kg·cm kp·cm": _GRAVITY / 100,
        "lbf·ft lb·ft lbs·ft ft·lbf ft·lb ft·lbs": _POUND * _GRAVITY * 12 * _INCH,
        "lbf·in lb·in lbs·in in·lbf in·lb in·lbs": _POUND * _GRAVITY * _INCH,
        "ozf·in oz·in in·oz": _POUND / 16 * _GRAVITY * _INCH,
    }
)
FRACTIONS = {"": 1.0, "1": 1.0, "%": 0.01, "percent": 0.01, "pct": 0.01}

QUALIFIERS = _set(
    "ball balls bead steel fill total measured mean average avg max maximum peak transmitted clutch rotor "
    "input drive shaft rotational rotation angular channel ch of the in bilya bilye dolum toplam ölçülen "
    "ortalama maksimum giriş kavrama kugel kugeln füll gesamt gemessen gemessenes mess antriebs eingangs "
    "winkel kanal der bille billes de des du la las los en mesuré totale bola bolas esfera esferas das "
    "medido giro sfera sfere delle di misurata torcente kogel kulek kulki obrotowy obrotowa шара шаров "
    "шарика шариков крутящий вращения 钢球 球 填充 输入 ボール 充填"
)
"""What may stand beside a quantity's name and leave it the same quantity."""
NOT_A_READING = _set(
    "std stdev sd dev deviation sigma error err uncertainty ci u delta residual ripple offset zero limit "
    "range min model predicted calculated theory theoretical simulated fit fitted set setpoint target rated "
    "nominal soll fehler hata sapma teorik hesaplanan"
)
NOT_THE_ROTOR = _set("output out drum slip driven abtrieb abtriebsdrehzahl ausgang çıkış kayma sortie salida")

STATISTICS = _set(
    "average averages avg ave mean means median subtotal std stdev stddev stdevp deviation variance summary "
    "ortalama ortalaması ort medyan sapma özet ara-toplam mittelwert mittelwerte durchschnitt mittel summe "
    "zwischensumme standardabweichung stabw stdabw varianz zusammenfassung moyenne moy médiane écart-type "
    "sous-total promedio mediana desviación desvío deviazione gemiddelde gemiddeld standaardafwijking "
    "średnia odchylenie среднее средний медиана отклонение итого 平均 平均值 平均値 合计 合計 总计 小计 "
    "标准差 標準偏差 x-bar ci confidence maximalwert minimalwert"
)
"""Words that mark a summary wherever they stand."""
TOTALS = _set(
    "total totals grand-total sum overall toplam toplamı genel-toplam gesamt insgesamt gesamtsumme somme "
    "totaux suma soma somma totale totaal som media medio razem всего сумма"
)
"""These may also begin a remark on a true reading, as in `total slip`."""
EXTREMES = _set(
    "min max minimum maximum range count n sd se sem cv rms rsd var dev st-dev error uncertainty σ μ mw "
    "maks maksimum en-az en-çok en-büyük en-küçük anzahl spannweite mínimo máximo massimo мин макс минимум "
    "максимум 最大 最小 最大值 最小值 最大値 最小値"
)
"""These may also name a true reading, as in `max fill`."""
BESIDE_A_SUMMARY = _set(
    "of all the value values run runs row rows test tests standard st grand sub group genel ara standart "
    "değer wert valeur général valor kg mm rpm nm %"
)
PEOPLE = _set("operator tester name by who prüfer bediener bearbeiter operatör opérateur operador")
UNIT_LABELS = _set("Y_Unit_Label unit units einheit einheiten birim unité unités unidad unidades")
