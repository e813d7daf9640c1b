"""Spreadsheets in and out. Every import shares this reader, which needs no database."""
