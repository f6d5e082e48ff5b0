package formula

import (
	"maps"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// compile turns a node into a term, and refuses all of the parser's language but numbers.
func (f *Formula) compile(node ast.Node) (term, error) {
	switch n := node.(type) {
	case *ast.IdentifierNode:
		return f.leaf(f.words[n.Location().From])
	case *ast.PointerNode:
		if n.Name == "" {
			return func(e *Evaluator) value { return value{number: e.item} }, nil
		}
	case *ast.UnaryNode:
		if op, ok := unary[n.Operator]; ok {
			return f.built(n, op.onEach, n.Node)
		}
	case *ast.BinaryNode:
		if f.words[n.Location().From-1].isNot {
			return f.negation(n)
		}
		if build, ok := connectives[n.Operator]; ok {
			return f.built(n, build, n.Left, n.Right)
		}
		if op, ok := binary[n.Operator]; ok {
			return f.built(n, op.onEach, n.Left, n.Right)
		}
	case *ast.ConditionalNode:
		if n.Cond != n.Exp1 {
			return f.built(n, choice, n.Cond, n.Exp1, n.Exp2)
		}
	case *ast.ArrayNode:
		if len(n.Nodes) > 0 {
			return f.built(n, joined, n.Nodes...)
		}
	case *ast.MemberNode:
		return f.member(n)
	case *ast.PredicateNode:
		return f.compile(n.Node)
	case *ast.BuiltinNode: // only sum is left for the parser to know
		return f.built(n, sum, n.Arguments...)
	case *ast.CallNode:
		return f.call(n)
	}
	return nil, f.errorIn(node, "a formula cannot have this")
}

func (f *Formula) leaf(w word) (term, error) {
	switch {
	case w.isNumber:
		return constant(w.value), nil
	case w.isNot:
		return nil, f.errorAt(w.at, "put this not, and what it denies, in brackets")
	}
	i := slices.IndexFunc(f.names, func(name word) bool { return name.text == w.text })
	if i < 0 {
		i, f.names = len(f.names), append(f.names, w)
	}
	return func(e *Evaluator) value { return e.variables[i] }, nil
}

// negation compiles "not b" and "a and not b", which the parser saw as "x&& b" and "a and x&& b".
func (f *Formula) negation(n *ast.BinaryNode) (term, error) {
	isNot := func(node ast.Node) bool { return f.words[node.Location().From].isNot }
	if isNot(n.Left) {
		return f.built(n, not, n.Right)
	}
	left, ok := n.Left.(*ast.BinaryNode)
	if !ok || left.Operator != "and" && left.Operator != "&&" || !isNot(left.Right) || f.words[left.Location().From-1].isNot {
		return f.leaf(f.words[n.Location().From-1])
	}
	andNot := func(at int, operands []term) term { return both(at, []term{operands[0], not(at, operands[1:])}) }
	return f.built(n, andNot, left.Left, n.Right)
}

// A builder makes a term from its operands. It fails at the given place.
type builder func(at int, operands []term) term

func (f *Formula) built(node ast.Node, build builder, children ...ast.Node) (term, error) {
	var operands []term
	for _, child := range children {
		operand, err := f.compile(child)
		if err != nil {
			return nil, err
		}
		operands = append(operands, operand)
	}
	return build(node.Location().From, operands), nil
}

// member compiles need[0] and service[0].mean.
func (f *Formula) member(n *ast.MemberNode) (term, error) {
	if _, dotted := n.Property.(*ast.StringNode); !dotted {
		return f.built(n, entry, n.Node, n.Property)
	}
	if indexed, ok := n.Node.(*ast.MemberNode); ok {
		if name, ok := indexed.Node.(*ast.IdentifierNode); ok {
			at := name.Location().From
			w := f.words[at]
			w.text += "." + f.words[n.Property.Location().From].text
			f.words[at] = w
			return f.member(indexed)
		}
	}
	return nil, f.errorIn(n, "a formula cannot have this")
}

func (f *Formula) call(n *ast.CallNode) (term, error) {
	w := f.words[n.Callee.Location().From]
	if _, named := n.Callee.(*ast.IdentifierNode); !named || w.isNumber {
		return nil, f.errorIn(n.Callee, "an operator is missing before the bracket; write * to multiply")
	}
	op, ok := functions[w.text]
	switch {
	case w.text == "ln":
		return nil, f.errorAt(w.at, `there is no function "ln"; did you mean "log"?`)
	case !ok:
		known := append(slices.Sorted(maps.Keys(functions)), "sum")
		return nil, f.errorAt(w.at, "there is no function %q%s", w.text, notation.Hint(w.text, known))
	case op.operands == 0 && len(n.Arguments) == 1:
		return f.built(n.Callee, op.overList, n.Arguments...)
	case op.operands > 0 && len(n.Arguments) != op.operands || len(n.Arguments) == 0:
		return nil, f.errorAt(w.at, "%s takes %s", w.text, op.takes)
	}
	return f.built(n.Callee, op.onEach, n.Arguments...)
}
