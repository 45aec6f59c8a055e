package repl

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// historyLength entries are recalled. The file may grow to twice that.
const historyLength = 1000

// A historyFile holds an entry a line, as a quoted Go string so that an entry
// can have several lines. Each is appended before it runs, so REPLs can share
// a file and a crash loses nothing. The empty name keeps no history.
type historyFile string

// load returns the latest entries, oldest first.
func (h historyFile) load() ([]string, error) {
	if h == "" {
		return nil, nil
	}
	data, err := os.ReadFile(string(h))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var entries, lines []string
	foreign := false
	for line := range strings.Lines(string(data)) {
		if entry, err := strconv.Unquote(strings.TrimSpace(line)); err == nil {
			entries, lines = append(entries, entry), append(lines, line)
		} else {
			foreign = true
		}
	}
	first := max(0, len(entries)-historyLength)
	if first > historyLength && !foreign { // Never cut lines that someone else wrote.
		err = h.replace(strings.Join(lines[first:], ""))
	}
	return entries[first:], err
}

func (h historyFile) replace(content string) error {
	temporary := string(h) + "." + strconv.Itoa(os.Getpid())
	if err := os.WriteFile(temporary, []byte(content), 0o600); err != nil {
		return err
	}
	return os.Rename(temporary, string(h))
}

func (h historyFile) add(entry string) error {
	if h == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(string(h)), 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(string(h), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(strconv.Quote(entry) + "\n")
	return errors.Join(err, f.Close())
}
