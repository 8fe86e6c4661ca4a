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
