"""Where floating point gives out. Every bound for "too large" or "too small for a float" is named here.

A float holds sizes from 2e-308 to 1.8e308 at full precision, so its log lies between -708.4 and 709.8. The bounds
differ in how much room they leave for the arithmetic that follows. Negate a log bound for the small end.
"""

import sys
from typing import Final

#: The largest finite float.
LARGEST: Final = sys.float_info.max
#: exp of this is infinite, so a value whose log is above it cannot be told from infinity.
LOG_OVERFLOW: Final = 710.0
#: exp(±x) is a float with all its digits up to here, with no room to spare. For deciding if a result can be given.
LOG_FULL_PRECISION: Final = 708.0
#: exp(±x) can still be multiplied by 10,000, or divided by 1,000. For capping an exponent, or a search for a log.
LOG_HUGE: Final = 700.0
#: exp(±x) leaves 47 powers of ten, so it survives sums and products. For changing to an asymptotic formula in time.
LOG_SAFE_IN_PRODUCTS: Final = 600.0
#: exp(±x) can be squared with 12 powers of ten to spare, as a variance needs.
LOG_SAFE_TO_SQUARE: Final = 340.0
#: exp(±x) is 1e±100. A float holds it, but a reader is better served by its log.
LOG_UNWIELDY: Final = 230.0
#: A log of this size is rounded by about 1e-4, which spoils whatever is found by cancelling it against another.
BLURRED_LOG: Final = 1e12

#: Stand-ins for infinity and for 0 that stay finite under a log, a difference or a modest factor.
HUGE: Final = 1e300
TINY: Final = 1e-300
#: The square root of HUGE.
SAFE_TO_SQUARE: Final = 1e150

#: exp of this is 4e-18, which is lost when added to 1. Below it, log1p(y) and expm1(y) equal y = exp(x) to rounding,
#: and a term that is this far below another, in logs, adds nothing to their sum.
LOG_BELOW_ROUNDING: Final = -40.0
