"""The public files that events need: where each is pinned, and its SHA-256."""

from .downloads import PublicFile

_GITHUB = "https://raw.githubusercontent.com"
_BUSCOT = f"{_GITHUB}/mbalbi/bayesian-inundation/6f0b84fddabf378d0b205f2a7de6127da346ef17"

BUSCOT_MODEL = {
    suffix: PublicFile(f"buscot/Buscot.{suffix}", sha256, f"{_BUSCOT}/Lisflood/Buscot.{suffix}")
    for suffix, sha256 in {
        "par": "c66069cda99c086a7696b5d693b0dcdcaf83fed917b4a2570a187a9cf0e52201",
        "bci": "30be9553627724dd2fb9f50df1cd388e8b76e764633fd1182736ce75b1af6c12",
        "bdy": "bd0841f8446809b662922c44a310e5044aa6feeff724e54c0a0f4a563f7873e8",
        "weir": "c7b7158294ee429c3e3a638bdc13aaf80e11b7acbddb87eadd9be44cfaa9ab85",
        "dem.asc": "2352d2626ee5f97f3cd7b5480d82c662bc2083ea092416bf056918344d509eb9",
        "bed.asc": "e68aca4e60d8ff0ba3d0a1271b273c1b8998a0dcd63218321195496ddb1b4c2b",
        "width.asc": "b0668561981346f84b3e8bfd581ca7efc053d5c5b893d6b3d972c5aed8ff98bd",
        "depth.asc": "2f64296451e3713eb372aac22eb4a559a7cd7902f4c41bcd14e08e7e9cbbfba3",
    }.items()
}
BUSCOT_EXTENT = PublicFile(
    "buscot/BuscotFlood92.tiff",
    "2deeba0a99e6048e38b530ff61096f81c8a9429cd8adb70a5b6fcafbf7788999",
    f"{_BUSCOT}/data/BuscotFlood92.tiff",
)

_BATMAN = f"{_GITHUB}/tupui/batman/559e1c4574865694e47f52bb202c560fc6252d2d"
_MASCARET = f"{_BATMAN}/test_cases/Mascaret/data_garonne_lnhe"
_BD_ALTI = f"{_GITHUB}/ThomasRoudil/ParticleFilter/8ccde5739a49f5d8a5fef53294679855bd94c906"
_ESTEEM = f"{_GITHUB}/FlorenceMounier/esteem.overview/ae596ef515517f69dfe8e389cfde084eaef60bbc"

GARONNE_TILES = tuple(
    PublicFile(f"garonne/terrain/{name}", sha256, f"{_BD_ALTI}/db/heightmaps/{name}")
    for name, sha256 in {
        "BDALTIV2_75M_FXX_0450_6450_MNT_LAMB93_IGN69.png": (
            "e5dd393e0def2ead9cc9bf84438f0a0da9ee9eea1d27824662fd373ac156674e"
        ),
        "BDALTIV2_75M_FXX_0450_6375_MNT_LAMB93_IGN69.png": (
            "a4db5e309e123de464e1d3648c092fbc274ba795a97a3e379506c3aba774ba56"
        ),
    }.items()
)
"""The northern tile, then the southern."""
GARONNE_SECTIONS = PublicFile(
    "garonne/geometrie.geo",
    "529e3f420eb86d8c6e36a270849bdbfa25c13e5965cd81e49c71b9747a7a7fb4",
    f"{_MASCARET}/geometrie.geo",
)
GARONNE_RATING = PublicFile(
    "garonne/CT_LaReole.loi",
    "22a125552f5f27bd990d9f7ff44137727cb953ced61f044d50eb6db00a221e92",
    f"{_MASCARET}/CT_LaReole.loi",
)
GARONNE_FLOW = PublicFile(
    "garonne/raw_data_daily_flow_garonne.rda",
    "c7f7920c09b345298dfe3c743c90dedeb8a41f7692ae8ac88b99efe2a498d88d",
    f"{_ESTEEM}/data/raw_data_daily_flow_garonne.rda",
)
