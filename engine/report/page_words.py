"""Advice as the dashboard and the reports give it.

The engine's messages name the command line's flags, and saved books keep them so. Each such phrase has its
counterpart here, which names a control.
"""

import re

_WHEN_UPLOADING = 'under "How your files were read", after uploading the file on the Portfolio page'
PAGE_WORDS = {
    r"add --dates dmy": f"set its Dates to Day first {_WHEN_UPLOADING}",
    r"Say which with --dates": f"Set its Dates {_WHEN_UPLOADING}",
    r'choose it with --column "[^"]*"': f"choose it as the Column {_WHEN_UPLOADING}",
    r"in a factors file(, with --factors| \(--factors\))": "in a factors file that you upload with the prices",
    r"or add( --fix \w+)+": "or upload it on the Portfolio page, which offers a fix",
    r"on the Portfolio page or with --(stand-ins|fix or --trust)": "on the Portfolio page",
    r"The Portfolio page or --base": "Base currency, on the Portfolio page,",
    r"The Portfolio page or --nav": "Net asset value, on the Portfolio page,",
    r", or give the net asset value \(--nav\)": " and any other assets, so that the sum is above zero",
    r" To hold them, as the dashboard does, add --hold\.": "",
    r"Say which is which, as in --columns .*": "Upload it on the Portfolio page, and say there which is which.",
    r"(Say which, with one of:|If so, add) --.*": "Change the file so that it leaves no doubt, and upload it again.",
}
"""The last serves only where a question about a file is not asked with buttons."""


def in_page_words(text: str) -> str:
    """Reword a message's advice for a reader who has no command line."""
    if "--" in text:
        for flags, controls in PAGE_WORDS.items():
            text = re.sub(flags, controls, text)
    return text
