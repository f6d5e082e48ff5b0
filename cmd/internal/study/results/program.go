package results

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
)

// A Program names a build closely enough that two of one name compute the same digits.
type Program struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	// Build is a hash of the executable, if its version does not name its source.
	Build string `json:"build,omitempty"`
}

func (p Program) String() string {
	if p.Build != "" {
		return fmt.Sprintf("sojourn %s (%s, %s, build %s)", p.Version, p.Go, p.Platform, p.Build)
	}
	return fmt.Sprintf("sojourn %s (%s, %s)", p.Version, p.Go, p.Platform)
}

// thisProgram returns the running build.
func thisProgram() Program {
	p := Program{Version: report.Version(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if strings.Contains(p.Version, "devel") || strings.Contains(p.Version, "dirty") {
		p.Build = hashExecutable()
	}
	return p
}

var hashExecutable = sync.OnceValue(func() string {
	// On Linux this is the running file, even after a new build has taken its name.
	path, _ := os.Executable() // "" has no hash
	return fmt.Sprintf("%.12s", cmp.Or(atomicfile.Hash("/proc/self/exe"), atomicfile.Hash(path), "unknown"))
})
