package whole

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// openNameless opens a file that the kernel removes when the process ends, so that even
// a kill leaves nothing behind. It returns nil where the file system cannot, as on NFS.
func openNameless(dir string) *os.File {
	file, err := os.OpenFile(dir, os.O_WRONLY|unix.O_TMPFILE, 0o666)
	if err != nil {
		return nil
	}
	if _, err := os.Stat(descriptorPath(file)); err != nil {
		_ = file.Close() // without /proc it could never get a name
		return nil
	}
	return file
}

func giveName(file *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, descriptorPath(file), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}

func descriptorPath(file *os.File) string { return fmt.Sprint("/proc/self/fd/", file.Fd()) }
