package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// releasedTree returns the last release's files, which .ci/compatibility unpacks.
func releasedTree(t *testing.T) fs.FS {
	folder := os.Getenv("SOJOURN_TEST_RELEASED")
	if folder == "" {
		t.Skip("SOJOURN_TEST_RELEASED is not set")
	}
	return os.DirFS(folder)
}

func read(t *testing.T, tree fs.FS, name string) string {
	data, err := fs.ReadFile(tree, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestReleasedManualsProgramsRun(t *testing.T) {
	tree := releasedTree(t)
	findsTheVacationQueuesMean(t, read(t, tree, "docs/reference/library.md"))
	guide := read(t, tree, "docs/guides/own-model.md")
	folder := outsideModule(t, guide)
	run(t, folder, "go build -mod=mod -o factory .")
	for _, block := range fenced.FindAllStringSubmatch(guide, -1) {
		for _, line := range commands(block) {
			run(t, folder, line)
		}
	}
}

// Each Example must print what it printed, but for its numbers, since a seed's sample may change.
func TestReleasedExamplesRun(t *testing.T) {
	tree, folder := releasedTree(t), outsideModule(t, "")
	var imports, calls strings.Builder
	want := map[string]string{}
	err := fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, "_test.go") || !strings.Contains(read(t, tree, name), "\nfunc Example") {
			return err
		}
		alias := fmt.Sprint("p", len(want))
		source, examples := examplesAlone(t, path.Dir(name), read(t, tree, name))
		write(t, filepath.Join(folder, alias, "example.go"), source)
		fmt.Fprintf(&imports, "import %s %q\n", alias, "outside/"+alias)
		for _, e := range examples {
			want[name+e.Name] = e.Output
			fmt.Fprintf(&calls, "case %q: %s.Example%s()\n", name+e.Name, alias, e.Name)
		}
		return nil
	})
	if err != nil || len(want) == 0 {
		t.Fatalf("%d Examples, %v", len(want), err)
	}
	program := fmt.Sprintf("package main\nimport \"os\"\n%sfunc main() { switch os.Args[1] {\n%s}}", &imports, &calls)
	write(t, filepath.Join(folder, "main.go"), program)
	if run(t, folder, "go build -mod=mod -o examples ."); t.Failed() {
		return
	}
	for name, output := range want {
		got, err := exec.CommandContext(t.Context(), filepath.Join(folder, "examples"), name).CombinedOutput()
		if err != nil || wording(string(got)) != wording(output) {
			t.Errorf("%s: %v\n%s\nwant\n%s", name, err, got, output)
		}
	}
}

// examplesAlone returns a test file's Examples, with what they use of it, as a package outside the module.
func examplesAlone(t *testing.T, folder, source string) (string, []*doc.Example) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "", source, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	examples, used := doc.Examples(file), map[string]bool{}
	for _, e := range examples {
		used["Example"+e.Name] = true
	}
	var code, head bytes.Buffer
	for rest := slices.Clone(file.Decls); ; {
		i := slices.IndexFunc(rest, func(d ast.Decl) bool { return used[declared(d)] })
		if i < 0 {
			break
		}
		for node := range ast.Preorder(rest[i]) {
			if name, ok := node.(*ast.Ident); ok {
				used[name.Name] = true
			}
		}
		if err := format.Node(&code, positions, rest[i]); err != nil {
			t.Fatal(err)
		}
		code.WriteString("\n")
		rest = slices.Delete(rest, i, i+1)
	}
	head.WriteString("package example\n")
	if !strings.HasSuffix(file.Name.Name, "_test") {
		fmt.Fprintf(&head, "import . %q\n", module+"/"+folder)
	}
	for _, spec := range file.Imports {
		name := path.Base(strings.Trim(spec.Path.Value, `"`))
		if spec.Name != nil {
			name = spec.Name.Name
		}
		if strings.Contains(code.String(), name+".") && used[name] {
			fmt.Fprintf(&head, "import %s %s\n", name, spec.Path.Value)
		}
	}
	return head.String() + code.String(), examples
}

// declared returns the first name that a declaration gives, or the type of a method.
func declared(d ast.Decl) string {
	var from ast.Node = d
	switch d := d.(type) {
	case *ast.GenDecl:
		if d.Tok == token.IMPORT {
			return ""
		}
	case *ast.FuncDecl:
		if d.Recv != nil {
			from = d.Recv.List[0].Type
		}
	}
	for node := range ast.Preorder(from) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}
