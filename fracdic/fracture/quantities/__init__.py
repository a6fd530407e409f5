"""The measures of toughness beside K_Ic."""
