"""Control probes and spike-ins, which measure the assay and not the sample."""

import re

_CONTROL = re.compile(
    r"AFFX[-._]"  # Affymetrix
    r"|ERCC[-._]\d{5}|SIRV\d|spike[-_ ]?in"
    r"|(NEG|POS)_[A-H](\(|$)|NegControl|BLANK[-_]\d"  # NanoString and imaging panels
    r"|(extension|incubation|amplification) control"  # Olink
    r"|DarkCorner|GE_BrightCorner|\([+-]\)(3xSLv1|E1A_r60|eQC)|ETG\d+_\d+",  # Agilent
    re.IGNORECASE,
)


def is_control(name: str) -> bool:
    """
    >>> [is_control(name) for name in ("AFFX-BioB-5_at", "ERCC-00002", "ERCC1", "1000_at")]
    [True, True, False, False]
    """
    return bool(_CONTROL.match(name))
