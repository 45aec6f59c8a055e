// Package extension holds only tests. Each of them adds one thing to the engine from a single file, as the
// recipes of docs/architecture.md say, and follows it into studies, files and charts.
package extension
