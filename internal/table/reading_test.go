package table

import (
	"reflect"
	"testing"
)

func TestEveryFieldOfReadingIsASetting(t *testing.T) {
	var r Reading
	for _, s := range r.Settings() {
		if s.Text != nil {
			*s.Text = s.Name
		} else {
			*s.Switch = true
		}
	}
	for field, v := range reflect.ValueOf(r).Fields() {
		if v.IsZero() {
			t.Errorf("no setting points to %s", field.Name)
		}
	}
	want := r
	want.Table = "mine"
	got := (Reading{Table: "mine"}).Or(r)
	if got != want {
		t.Errorf("Or gave %+v, want %+v", got, want)
	}
}

func TestValidateReading(t *testing.T) {
	r := Reading{Decimal: ",", Dates: "DMY", Encoding: "cp1252", Delimiter: "TAB"}
	if err := r.Validate(); err != nil || r.Decimal != "comma" || r.Dates != "dmy" {
		t.Errorf("got %+v, %v", r, err)
	}
	for _, bad := range []Reading{{Decimal: "dot"}, {Dates: "ymd"}, {Encoding: "klingon"}, {Delimiter: `"`}} {
		if bad.Validate() == nil {
			t.Errorf("%+v was accepted", bad)
		}
	}
}

func TestRecordedSettingsComeBack(t *testing.T) {
	o := Options{Reading: Reading{Decimal: "comma", Dates: "mdy", Encoding: "gbk"}, Verbatim: true}
	got := ViewOptions("csv", nil, o.Recorded())
	if got.Reading != (Reading{Format: "csv", Decimal: "comma", Dates: "mdy"}) || !got.Verbatim || !got.Published {
		t.Errorf("got %+v", got)
	}
	if (Options{}).Recorded() != nil {
		t.Error("default options are recorded")
	}
}
