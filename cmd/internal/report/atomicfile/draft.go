// Package atomicfile is the only way in which the command writes a file. A reader finds a file
// complete or not at all, a [Guard] keeps an input from being overwritten, and a [Folder]
// replaces only what it wrote.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// drafts are the unfinished files of this process. The lock is also held while one is copied into place.
var drafts = struct {
	sync.Mutex
	paths map[string]bool
}{paths: map[string]bool{}}

// Abandon removes every unfinished file, and blocks all further writing. Call it just before
// the process exits in the middle of its work.
func Abandon() {
	drafts.Lock()
	for path := range drafts.paths {
		_ = os.Remove(path) // nothing more can be done
	}
}

// draftPattern matches the name of a draft.
const draftPattern = ".??????????????????????????.tmp"

// A draft is a file that is being written under a hidden name.
type draft struct{ *os.File }

func newDraft(dir string) (draft, error) {
	drafts.Lock()
	defer drafts.Unlock()
	// os.CreateTemp would make the file private, whatever the umask.
	f, err := os.OpenFile(filepath.Join(dir, "."+rand.Text()[:26]+".tmp"), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		drafts.paths[f.Name()] = true
	}
	return draft{f}, err
}

// fill writes the draft and closes it. If durable, it waits for the disk.
func (d draft) fill(content func(io.Writer) error, durable bool) error {
	w := bufio.NewWriter(d)
	err := content(w)
	if err == nil {
		err = w.Flush()
	}
	if err == nil && durable {
		err = d.Sync()
	}
	return cmp.Or(err, d.Close())
}

// discard removes the draft, unless it has been moved.
func (d draft) discard() {
	drafts.Lock()
	defer drafts.Unlock()
	_, _ = d.Close(), os.Remove(d.Name()) // each may be done already
	delete(drafts.paths, d.Name())
}

// copyTo writes the draft into a file that a rename cannot replace.
func (d draft) copyTo(path string) error {
	drafts.Lock()
	defer drafts.Unlock()
	data, err := os.ReadFile(d.Name())
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

// named returns an error with the name that the user knows in place of a draft's.
func named(path string, err error) error {
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		if isDraft, _ := filepath.Match(draftPattern, filepath.Base(fault.Path)); isDraft {
			return &fs.PathError{Op: "write", Path: path, Err: fault.Err}
		}
	}
	return err
}

// Bytes returns the function that writes data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}
