"""The version of heisenrho."""

VERSION = "0.3.0"
