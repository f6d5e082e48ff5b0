package study

import (
	"context"
	"os"
	"time"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
)

// An Input is a file that a study reads.
type Input struct {
	Name   string `json:"name"` // from the study's folder, unless it was given as absolute
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`

	path     string
	modified time.Time
}

// checkRegular refuses what cannot be read twice.
func checkRegular(path string) error {
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return analytic.Invalid("a study reads its input again when it resumes, so %q must be a file, not a stream",
			path)
	}
	return nil
}

func hashInput(ctx context.Context, path string) (Input, error) {
	return input.Await(ctx, func() (in Input, err error) {
		info, err := os.Stat(path)
		if err != nil {
			return in, err
		}
		in = Input{Name: path, Bytes: info.Size(), SHA256: atomicfile.Hash(path), path: path, modified: info.ModTime()}
		if in.SHA256 == "" {
			return in, analytic.Invalid("%s cannot be read to its end", path)
		}
		return in, nil
	})
}

// changed looks only at the size and the time, since it is asked after every point.
func (in Input) changed() bool {
	info, err := os.Stat(in.path)
	return err != nil || info.Size() != in.Bytes || !info.ModTime().Equal(in.modified)
}
