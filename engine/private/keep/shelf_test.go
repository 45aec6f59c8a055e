package keep

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestShelfGivesBackWhatWasPut(t *testing.T) {
	folder := t.TempDir()
	for place, writable := range map[string]bool{folder: runtime.GOOS != "windows", filepath.Join(folder, "missing"): false} {
		t.Setenv("TMPDIR", place)
		content := func(i int) []byte { return bytes.Repeat([]byte{byte(i), 1, 2}, boxSize/20+i) }
		var shelf Shelf
		var records []Record
		for i := range 15 {
			records = append(records, shelf.Put(content(i)))
		}
		for i, r := range records {
			if !bytes.Equal(r.Bytes(), content(i)) {
				t.Errorf("record %d has changed", i)
			}
		}
		if inFile := records[0].box.data == nil; inFile != writable {
			t.Errorf("with %s, the first record is in a file: %v", place, inFile)
		}
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("the folder holds %v (%v)", left, err)
	}
}
