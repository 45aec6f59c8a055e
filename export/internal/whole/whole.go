// Package whole writes files that appear complete or not at all.
package whole

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is a draft in the folder of its path. Until Commit, whatever is at the path stays as it is.
type File struct {
	file   *os.File // nil once committed or discarded
	path   string   // as the user gave it, for errors
	target string   // with symbolic links resolved
	draft  string   // hidden, and without the path's extension, so that no *.parquet matches it
	named  bool     // whether the draft exists under that name yet
}

// Create starts a draft. It fails at once for a path that could not be written later.
func Create(path string) (*File, error) {
	f := &File{path: path, target: path}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		f.target = resolved
	}
	earlier, err := os.Stat(f.target)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, f.failure(err)
	case err == nil && !earlier.Mode().IsRegular():
		return nil, f.failure(errors.New("it is a folder or a device, not a file"))
	case err == nil && earlier.Mode().Perm()&0o222 == 0:
		return nil, f.failure(errors.New("it is read-only"))
	}
	dir := filepath.Dir(f.target)
	f.draft = filepath.Join(dir, ".hopskip-"+rand.Text()+".tmp")
	if f.file = openNameless(dir); f.file == nil {
		f.named = true
		f.file, err = os.OpenFile(f.draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("there is no folder %s", dir)
		}
		if err != nil {
			return nil, f.failure(err)
		}
	}
	if earlier != nil {
		_ = f.file.Chmod(earlier.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

// Write adds to the draft.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.failure(err)
}

// Commit puts the draft in place, once it is on the disk.
func (f *File) Commit() error {
	defer f.Discard()
	err := f.file.Sync()
	if err == nil && !f.named {
		err = giveName(f.file, f.draft)
		f.named = err == nil
	}
	if err == nil {
		err = f.file.Close()
	}
	if err == nil {
		err = os.Rename(f.draft, f.target)
	}
	return f.failure(err)
}

// Discard removes the draft. It does nothing after Commit, so it can be deferred.
func (f *File) Discard() {
	if f.file == nil {
		return
	}
	_ = f.file.Close() // its content is not wanted
	if f.named {
		_ = os.Remove(f.draft) // gone already after a rename
	}
	f.file = nil
}

// failure names the user's path in place of the draft's.
func (f *File) failure(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}

// WriteFile is [os.WriteFile] by way of a draft.
func WriteFile(path string, content []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(content); err != nil {
		return err
	}
	return f.Commit()
}
