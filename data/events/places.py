"""Places on each event's floodplain, chosen to flood to differing depths.

Those in generated valleys are invented. Those in surveyed ones are named by what is near.
"""

from ...core.case import Place

GENERATED_GARONNE = (
    Place("East farm", 486_060, 6_378_980),
    Place("Orchard lane", 483_580, 6_384_180),
    Place("Old mill", 476_180, 6_381_540),
    Place("Campsite", 471_260, 6_384_380),
    Place("West school", 468_180, 6_382_300),
)
GARONNE = (
    Place("Fields by Tonneins", 485_269, 6_368_269),
    Place("Plain below Tonneins", 479_944, 6_375_619),
    Place("Low ground by Marmande", 474_469, 6_381_094),
    Place("Plain below Marmande", 467_419, 6_385_144),
    Place("Meadows above La Réole", 462_469, 6_389_756),
)
GENERATED_SEVERN = (
    Place("West meadows", 382_225, 235_175),
    Place("Ferry cottages", 387_275, 234_525),
    Place("North farm", 387_975, 240_675),
    Place("Caravan park", 392_675, 234_275),
    Place("East road", 397_925, 231_975),
)
SEVERN = (
    Place("Fields by Kempsey", 384_125, 248_575),
    Place("Meadows by Upton", 384_975, 241_575),
    Place("Meadows by Saxons Lode", 386_675, 237_925),
    Place("Avon meadows by Bredon", 391_725, 237_325),
    Place("Low ground by Deerhurst", 385_925, 229_875),
)
BUSCOT = (
    Place("Upstream meadows", 423_325, 198_275),
    Place("Fields above the middle reach", 424_075, 198_675),
    Place("Meadows by the middle reach", 425_175, 198_575),
    Place("Downstream fields", 426_325, 198_975),
)
