"""The report's type and layout, on a screen and on paper."""

from .. import style

STYLESHEET = f"""
body {{ background: {style.PAPER}; }}
main {{ max-width: 940px; margin: 24px auto; padding: 36px 44px; background: white; }}
main {{ border: 1px solid {style.RULE}; border-radius: 10px; overflow-wrap: break-word; }}
header {{ border-bottom: 3px solid {style.NAVY}; padding-bottom: 12px; }}
h1 {{ font-size: 30px; font-weight: 500; margin: 2px 0 4px; color: {style.NAVY}; }}
h2 {{ margin-top: 34px; padding-bottom: 6px; border-bottom: 1px solid {style.RULE}; }}
h2 {{ color: {style.NAVY}; break-after: avoid; }}
p {{ font-size: 13px; }}
.kicker {{ text-transform: uppercase; letter-spacing: 0.1em; font-size: 11px; }}
.headline {{ font-size: 21px; line-height: 1.3; color: {style.INK}; margin: 18px 0 14px; }}
.tile p {{ font-size: 12px; }}
.notice {{ margin-top: 10px; }}
figure, .block {{ margin-top: 16px; break-inside: avoid; }}
.words th, .words td {{ text-align: left; }}
.settings {{ columns: 2 340px; column-gap: 36px; break-inside: avoid; }}
.settings .block {{ margin: 0; padding-top: 12px; }}
.settings td {{ padding-block: 3px; }}
.settings code {{ color: {style.MUTED}; font-size: 11px; }}
pre {{ background: {style.PAPER}; padding: 12px; border-radius: 6px; white-space: pre-wrap; }}
footer {{ margin-top: 30px; padding-top: 8px; border-top: 1px solid {style.RULE}; }}
@media (max-width: 700px) {{ main {{ margin: 0; padding: 16px; border: 0; }} }}
@page {{ margin: 14mm; }}
@media print {{
  /* Charts are not drawn again for paper, so the page keeps its width and is scaled down. */
  body {{ background: white; print-color-adjust: exact; -webkit-print-color-adjust: exact; }}
  main {{ width: 940px; margin: 0; padding: 0; border: 0; }}
}}
"""
