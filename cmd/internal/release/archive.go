package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"time"
)

// A file is one member of an archive.
type file struct {
	name    string // with slashes
	mode    fs.FileMode
	content []byte
}

// modified is the date of every member, so that the same source gives the same archive.
var modified = time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)

// pack puts files in the target's folder, in the kind of archive that its system opens.
func pack(t target, files []file) (name string, archive []byte, err error) {
	write, extension := writeTarGz, ".tar.gz"
	if t.windows() {
		write, extension = writeZip, ".zip"
	}
	var b bytes.Buffer
	err = write(&b, t.folder(), files)
	return t.folder() + extension, b.Bytes(), err
}

func writeTarGz(w io.Writer, folder string, files []file) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := &tar.Header{Name: folder + "/" + f.name, Mode: int64(f.mode), Size: int64(len(f.content)), ModTime: modified}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(f.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, folder string, files []file) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: folder + "/" + f.name, Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		member, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := member.Write(f.content); err != nil {
			return err
		}
	}
	return archive.Close()
}
