package results

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

const (
	// A finished replication waits this long for others to share its file. A point
	// that is quicker writes none.
	patience = 250 * time.Millisecond
	// maxPending is the most bytes that wait.
	maxPending = 16 << 20

	// In a file each replication has its number and length, its checksum, then its data.
	frameBytes = 8 + sha256.Size
)

// Replications keeps the finished replications of one point, for a sim.Archive.
type Replications struct {
	folder *Folder
	point  int
	stored map[int]place // when it was opened; memory holds no data

	mu      sync.Mutex
	pending []byte
	timer   *time.Timer
	err     error
}

// A place is where a replication lies, with its frame.
type place struct {
	file           string
	offset, length int
}

// Replications finds a point's sound replications. A caller that saves any must Flush it.
func (f *Folder) Replications(point int) *Replications {
	r := &Replications{folder: f, point: point, stored: map[int]place{}}
	files, _ := os.ReadDir(f.pointPath(point)) // what cannot be read is run again
	for _, file := range files {
		path, offset := filepath.Join(f.pointPath(point), file.Name()), 0
		data, _ := os.ReadFile(path)
		for len(data)-offset >= frameBytes { // up to the first that is damaged
			frame := data[offset:]
			replication, end := int(binary.BigEndian.Uint32(frame)), frameBytes+int(binary.BigEndian.Uint32(frame[4:]))
			if end < frameBytes || end > len(frame) || !bytes.HasPrefix(frame, r.header(replication, frame[frameBytes:end])) {
				break
			}
			r.stored[replication], offset = place{path, offset, end}, offset+end
		}
	}
	return r
}

// header returns what stands before a replication's data. The checksum covers the program too, so the
// replications of one point are never of two builds.
func (r *Replications) header(replication int, data []byte) []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%s %d %d %v\n", r.folder.Record.ID, r.point, replication, r.folder.Program)
	hash.Write(data)
	number := binary.BigEndian.AppendUint32(nil, uint32(replication))
	return hash.Sum(binary.BigEndian.AppendUint32(number, uint32(len(data))))
}

// Has reports whether a replication is stored.
func (r *Replications) Has(replication int) bool { return r.stored[replication].length > 0 }

// Load returns a stored replication, or nil.
func (r *Replications) Load(replication int) []byte {
	at := r.stored[replication]
	f, err := os.Open(at.file)
	if err != nil {
		return nil
	}
	defer f.Close() //nolint:errcheck // nothing was written
	frame := make([]byte, at.length)
	if _, err := f.ReadAt(frame, int64(at.offset)); err != nil || !bytes.HasPrefix(frame, r.header(replication, frame[frameBytes:])) {
		return nil
	}
	return frame[frameBytes:]
}

// Save stores a replication soon. Its error may be that of an earlier one.
func (r *Replications) Save(replication int, data []byte) error {
	header := r.header(replication, data)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pending == nil {
		r.timer = time.AfterFunc(patience, func() { _ = r.Flush(true) }) // the next Save has the error
	}
	r.pending = append(append(r.pending, header...), data...)
	if len(r.pending) > maxPending {
		r.flush()
	}
	return r.err
}

func (r *Replications) flush() {
	if r.pending == nil {
		return
	}
	if r.timer.Stop(); r.err == nil {
		r.err = r.folder.Store(filepath.Join(r.folder.pointPath(r.point), rand.Text()+".replications"), r.pending, false)
		if sound, _ := r.folder.HasPiece(r.point); sound && errors.Is(r.err, fs.ErrNotExist) {
			r.err = nil // another process has just finished the point, and dropped the folder
		}
	}
	r.pending = nil
}

// Flush stores the replications that wait, if they are needed, and else drops them. It returns the first error in storing any.
func (r *Replications) Flush(needed bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !needed {
		r.pending = nil
	}
	r.flush()
	return r.err
}
