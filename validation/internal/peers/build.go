//go:build unix

package main

import (
	"embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed drivers networks
var files embed.FS

// peers are the commands that run the drivers.
type peers struct {
	self                           string
	yardstick, systemC, ns3, simPy []string
}

// build compiles the drivers. It names every package that is missing, not only the first.
func (b *bench) build(all bool) (p peers, err error) {
	if err := os.CopyFS(b.folder, files); err != nil {
		return p, err
	}
	if _, err := exec.LookPath("g++"); err != nil {
		return p, missing("a C++ compiler", "g++", err)
	}
	var failures [5]error
	p.self, failures[0] = os.Executable()
	p.yardstick, failures[1] = b.compile("yardstick", "m", "a C++ compiler", "g++")
	p.ns3, failures[2] = b.compile("ns3", "ns3-core", "ns-3", "libns3-dev")
	if all {
		p.systemC, failures[3] = b.compile("systemc", "systemc", "SystemC", "libsystemc-dev") //nolint:misspell // a name
		p.simPy, failures[4] = b.python()
	}
	return p, errors.Join(failures[:]...)
}

func missing(what, debian string, cause error) error {
	return fmt.Errorf("%s is missing or unusable; on Debian, run: apt-get install %s\n%w", what, debian, cause)
}

func (b *bench) compile(driver, library, peer, debian string) ([]string, error) {
	binary := filepath.Join(b.folder, driver)
	source := filepath.Join(b.folder, "drivers", driver+".cc")
	if _, err := b.execute("g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-o", binary, source, "-l"+library); err != nil {
		return nil, missing(peer, debian, err)
	}
	return []string{binary}, nil
}

// python prefers the system's, for which Debian's packages are installed.
func (b *bench) python() (command []string, err error) {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if _, err = b.execute(python, "-c", "import simpy; simpy.Environment"); err == nil {
			return []string{python, filepath.Join(b.folder, "drivers", "queue_simpy.py")}, nil
		}
	}
	return nil, missing("SimPy", "python3-simpy3", err)
}
