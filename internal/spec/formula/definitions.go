package formula

import (
	"strings"
	"sync"
)

// derived defines functions in terms of others, in the spreadsheet's own language.
// A parameter with a default may be left out.
var derived = map[string]string{
	"TRUE()":       "TRUE",
	"FALSE()":      "FALSE",
	"NA()":         "#N/A",
	"SINGLE(x)":    "x",
	"ISERR(x)":     "AND(ISERROR(x),NOT(ISNA(x)))",
	"PI()":         "3.141592653589793",
	"POWER(x,y)":   "x^y",
	"SIGN(x)":      "IF(x*1>0,1,IF(x*1<0,-1,0))",
	"LOG(x,b=10)":  "LN(x)/LN(b)",
	"MOD(x,y)":     "x-y*INT(x/y)",
	"ISEVEN(x)":    "MOD(TRUNC(x),2)=0",
	"ISODD(x)":     "MOD(TRUNC(x),2)=1",
	"TRUNC(x,n=0)": "IF(n=0,WHOLE(x),WHOLE(x*10^n)/10^n)",

	"QUOTIENT(x,y)":       "WHOLE(x/y)",
	"ROUNDDOWN(x,n)":      "TRUNC(x,n)",
	"ROUNDUP(x,n)":        "IF(x*1<0,INT(x*10^n),UPWARD(x*10^n))/10^n",
	"MROUND(x,m)":         "IF(m=0,0,IF(x*m<0,#NUM!,ROUND(x/m,0)*m))",
	"FLOOR(x,m)":          "IF(AND(m<0,x>0),#NUM!,INT(x/m)*m)",
	"CEILING(x,m)":        "IF(m=0,0,IF(AND(m<0,x>0),#NUM!,UPWARD(x/m)*m))",
	"FLOOR.MATH(x,m=1)":   "IF(m=0,0,INT(x/ABS(m))*ABS(m))",
	"CEILING.MATH(x,m=1)": "IF(m=0,0,UPWARD(x/ABS(m))*ABS(m))",

	"FIND(part,whole)":   "IF(POSITION(whole,part)=0,#VALUE!,POSITION(whole,part))",
	"SEARCH(part,whole)": "FIND(UPPER(part),UPPER(whole))",

	"DAYS(end,start)": "INT(end)-INT(start)",
	"EOMONTH(d,n)":    "DATE(YEAR(d),MONTH(d)+TRUNC(n)+1,0)",
	"EDATE(d,n)":      "MIN(DATE(YEAR(d),MONTH(d)+TRUNC(n),DAY(d)),EOMONTH(d,n))",
	"WEEKDAY(d,k=1)":  "CHOOSE(k,MOD(INT(d)-1,7)+1,MOD(INT(d)-2,7)+1,MOD(INT(d)-2,7))",

	"PMT(r,n,now,end=0,due=0)": "IF(r=0,-(now+end)/n,-(now*(1+r)^n+end)*r/((1+r)^n-1)/IF(due,1+r,1))",
	"FV(r,n,pay,now=0,due=0)":  "IF(r=0,-(now+pay*n),-(now*(1+r)^n+pay*IF(due,1+r,1)*((1+r)^n-1)/r))",
	"PV(r,n,pay,end=0,due=0)":  "IF(r=0,-(end+pay*n),-(end+pay*IF(due,1+r,1)*((1+r)^n-1)/r)/(1+r)^n)",
	"IPMT(r,k,n,now,end=0)":    "IF(OR(k<1,k>n),#NUM!,FV(r,k-1,PMT(r,n,now,end),now)*r)",
	"PPMT(r,k,n,now,end=0)":    "PMT(r,n,now,end)-IPMT(r,k,n,now,end)",
}

// definition is one of the derived functions, parsed.
type definition struct {
	parameters []string
	defaults   []*node // by parameter; nil for one that is required
	required   int
	body       *node
}

var definitions = sync.OnceValue(func() map[string]definition {
	parse := func(text string) *node { return Parse(text, "", Cell{Row: 1, Column: 1}, parameterNames{}).root }
	all := map[string]definition{}
	for head, body := range derived {
		name, parameters, _ := strings.Cut(strings.TrimSuffix(head, ")"), "(")
		d := definition{body: parse(body)}
		for _, parameter := range strings.FieldsFunc(parameters, func(r rune) bool { return r == ',' }) {
			parameter, fallback, optional := strings.Cut(parameter, "=")
			d.parameters = append(d.parameters, parse(parameter).text)
			d.defaults = append(d.defaults, parse(fallback))
			if !optional {
				d.required++
			}
		}
		all[name] = d
	}
	return all
})

// parameterNames is a Book in which every name in lower case is a local one.
type parameterNames struct{}

func (parameterNames) Table(string) (Table, bool) { return Table{}, false }

func (parameterNames) Name(_, name string) (string, bool) {
	return "_xlpm." + name, name == strings.ToLower(name)
}

func (t *translator) expand(d definition, args []*node) code {
	locals := map[string]code{}
	for i, parameter := range d.parameters {
		if i < len(args) {
			locals[parameter] = t.value(args[i])
		} else {
			locals[parameter] = t.value(d.defaults[i])
		}
	}
	return t.within(locals, d.body)
}
