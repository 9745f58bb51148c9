"""Whether a fit is to be believed: the check, outliers, unresolved trees and intervals."""
