// Package export stores results as Parquet or CSV, for pandas, DuckDB and spreadsheets, and reads them back.
//
//	Kind       Written by    Read by
//	result     [Result]      [ReadResult]
//	trials     [Trials]      [ReadTrials], [ReadStudy]
//	summaries  [Summaries]   [Read], into a slice of [Summary]
//	packets    [Trace]       [ReadPackets]
//	rows       [Write]       [Read]
//
// # Conventions
//
// A path's extension, .parquet or .csv, chooses the format. Only Parquet carries the
// metadata that [Stat], [ReadResult] and [ReadStudy] need.
//
// A file appears whole or not at all: after an error, a cancel or a kill, whatever
// was at the path is still there.
//
// Rates are shares from 0 to 1, other columns end in their unit, and a value that does not apply is NULL.
// Times are floats: up to four hours they read back to the tick, and beyond that to 16 digits.
package export
