// Package log shares its names with a package that a session treats specially.
package log

// Fatal is harmless.
func Fatal(text string) string { return "survived " + text }
