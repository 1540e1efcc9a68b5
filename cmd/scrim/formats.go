package main

import _ "github.com/scrim/scrim/formats" // JSON Lines, Parquet, xlsx and SQLite
