package keep

import (
	"fmt"
	"os"
)

// A Shelf holds records in temporary files that have no name. Where it cannot write one, they stay in memory.
// The garbage collector closes a file once nothing refers to its records. The zero Shelf is empty.
type Shelf struct{ open *box }

// A box holds records that lie in a row, first in memory and then in a file.
type box struct {
	data []byte
	file *os.File
}

const boxSize = 16 << 20

// A Record is some bytes on a shelf. The zero Record is none.
type Record struct {
	box          *box
	start, bytes int32
}

// Put adds a copy of the bytes.
func (s *Shelf) Put(data []byte) Record {
	if s.open == nil || len(s.open.data)+len(data) > boxSize {
		if s.open != nil {
			s.open.store()
		}
		s.open = &box{data: make([]byte, 0, boxSize)}
	}
	r := Record{s.open, int32(len(s.open.data)), int32(len(data))}
	s.open.data = append(s.open.data, data...)
	return r
}

func (b *box) store() {
	file, err := os.CreateTemp("", "hopskip-")
	if err != nil {
		return
	}
	if err = os.Remove(file.Name()); err == nil { // Windows refuses that while it is open
		_, err = file.Write(b.data)
	}
	if err == nil {
		b.data, b.file = nil, file
		return
	}
	_, _ = file.Close(), os.Remove(file.Name()) // the records are still in memory
}

// IsZero reports whether there is no record.
func (r Record) IsZero() bool { return r.box == nil }

// Bytes returns what was put, which must not be changed. It panics if the disk has lost it.
func (r Record) Bytes() []byte {
	if r.box.file == nil {
		return r.box.data[r.start:][:r.bytes]
	}
	data := make([]byte, r.bytes)
	if _, err := r.box.file.ReadAt(data, int64(r.start)); err != nil {
		panic(fmt.Errorf("cannot read a temporary file back: %w", err))
	}
	return data
}
