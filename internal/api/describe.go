package api

import (
	"fmt"
	"go/types"
	"strings"
)

// describe returns a line for each exported object, field and method of pkg.
func describe(pkg *types.Package) []string {
	var facts []string
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			facts = append(facts, fmt.Sprintf("%s const %s = %s", name, spell(object.Type()), object.Val().ExactString()))
		case *types.Var:
			facts = append(facts, name+" var "+spell(object.Type()))
		case *types.Func:
			facts = append(facts, name+" "+spell(object.Type()))
		case *types.TypeName:
			facts = append(facts, describeType(object)...)
		}
	}
	for i, fact := range facts {
		facts[i] = pkg.Path() + ": " + fact
	}
	return facts
}

func describeType(object *types.TypeName) (facts []string) {
	name, t := object.Name(), object.Type()
	if object.IsAlias() {
		facts = append(facts, name+" alias of "+spell(types.Unalias(t)))
	}
	if generic, ok := t.(interface{ TypeParams() *types.TypeParamList }); ok && generic.TypeParams().Len() > 0 {
		facts = append(facts, name+" takes "+spellParameters(generic.TypeParams()))
	}
	switch under := t.Underlying().(type) {
	case *types.Interface:
		// One line holds all methods, since a new one breaks other people's types.
		return append(facts, name+" type "+spell(under))
	case *types.Struct:
		facts = append(facts, name+" type struct")
		if types.Comparable(t) {
			facts = append(facts, name+" is comparable")
		}
		for field := range under.Fields() {
			if kind := " field "; field.Exported() {
				if field.Embedded() {
					kind = " embedded field "
				}
				facts = append(facts, name+"."+field.Name()+kind+spell(field.Type()))
			}
		}
	default:
		facts = append(facts, name+" type "+spell(under))
	}
	// A method of the value has two lines, so that moving it to the pointer loses one.
	for receiver, kind := range map[types.Type]string{t: " value method ", types.NewPointer(t): " pointer method "} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, name+"."+method.Obj().Name()+kind+spell(method.Type()))
			}
		}
	}
	return facts
}

// spell writes a type without the names of parameters, which may change freely.
func spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Signature:
		return "func" + spellSignature(t)
	case *types.Pointer:
		return "*" + spell(t.Elem())
	case *types.Slice:
		return "[]" + spell(t.Elem())
	case *types.Map:
		return "map[" + spell(t.Key()) + "]" + spell(t.Elem())
	case *types.Interface:
		if t.IsMethodSet() {
			var methods []string
			for method := range t.Methods() {
				methods = append(methods, method.Name()+spellSignature(method.Signature()))
			}
			return "interface{" + strings.Join(methods, "; ") + "}"
		}
	}
	return types.TypeString(t, (*types.Package).Name)
}

func spellSignature(s *types.Signature) string {
	in, out := spellTuple(s.Params()), spellTuple(s.Results())
	if s.Variadic() {
		in[len(in)-1] = "..." + strings.TrimPrefix(in[len(in)-1], "[]")
	}
	text := spellParameters(s.TypeParams()) + "(" + strings.Join(in, ", ") + ")"
	if len(out) > 1 {
		return text + " (" + strings.Join(out, ", ") + ")"
	}
	return strings.TrimSpace(text + " " + strings.Join(out, ""))
}

func spellTuple(tuple *types.Tuple) (spelled []string) {
	for v := range tuple.Variables() {
		spelled = append(spelled, spell(v.Type()))
	}
	return spelled
}

func spellParameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var spelled []string
	for p := range list.TypeParams() {
		spelled = append(spelled, p.String()+" "+spell(p.Constraint()))
	}
	return "[" + strings.Join(spelled, ", ") + "]"
}
