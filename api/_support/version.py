"""The version of heisenrho."""

VERSION = "0.4.0"
