package local

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const defaultColor = "ededed"

var colorPattern = regexp.MustCompile(`^[0-9A-Fa-f]{6}$`)

type label struct {
	id          int64
	repo        *repository
	Name        string `json:"name"`
	Color       string `json:"color"`
	Description string `json:"description"`
}

func (l *label) check() *answer {
	switch {
	case strings.TrimSpace(l.Name) == "":
		return new(invalid("name", "missing_field", ""))
	case utf8.RuneCountInString(l.Name) > 50:
		return new(tooLong("name", 50))
	case utf8.RuneCountInString(l.Description) > 100:
		return new(tooLong("description", 100))
	case !colorPattern.MatchString(l.Color):
		return new(invalid("color", "invalid", ""))
	}
	return nil
}

func findLabel(labels []*label, name string) int {
	return slices.IndexFunc(labels, func(l *label) bool { return strings.EqualFold(l.Name, name) })
}

func (c *call) listLabels() answer { return answer{http.StatusOK, page(c, c.repo.labels, c.labelDoc)} }

func (c *call) createLabel() answer {
	l := &label{id: c.newID(), repo: c.repo, Color: defaultColor}
	if !c.decode(l) {
		return badJSON
	}
	if refusal := l.check(); refusal != nil {
		return *refusal
	}
	if findLabel(c.repo.labels, l.Name) >= 0 {
		return invalid("name", "already_exists", "")
	}
	c.repo.labels = append(c.repo.labels, l)
	return answer{http.StatusCreated, c.labelDoc(l)}
}

func (c *call) addLabels() answer {
	var in struct {
		Labels []string `json:"labels"`
	}
	if !c.decode(&in) {
		return badJSON
	}
	var wanted []*label
	for _, name := range in.Labels {
		l := &label{id: c.newID(), repo: c.repo, Name: name, Color: defaultColor}
		if refusal := l.check(); refusal != nil {
			return *refusal
		}
		if findLabel(c.repo.labels, name) < 0 && !c.who.meets(writes(writer, issues), c.repo) {
			return problem(http.StatusForbidden, "You do not have permission to create labels on this repository.")
		}
		wanted = append(wanted, l)
	}
	t := c.thread
	for _, l := range wanted {
		if i := findLabel(c.repo.labels, l.Name); i >= 0 {
			l = c.repo.labels[i]
		} else {
			c.repo.labels = append(c.repo.labels, l)
		}
		if !slices.Contains(t.labels, l) {
			t.labels, t.updated = append(t.labels, l), c.now()
			c.threadEvent(c.who, t, "labeled", doc{"label": c.labelDoc(l)})
		}
	}
	return answer{http.StatusOK, renderAll(t.labels, c.labelDoc)}
}

func (c *call) removeLabel() answer {
	t := c.thread
	i := findLabel(t.labels, c.request.PathValue("name"))
	if i < 0 {
		return problem(http.StatusNotFound, "Label does not exist")
	}
	l := t.labels[i]
	t.labels, t.updated = slices.Delete(t.labels, i, i+1), c.now()
	c.threadEvent(c.who, t, "unlabeled", doc{"label": c.labelDoc(l)})
	return answer{http.StatusOK, renderAll(t.labels, c.labelDoc)}
}

// DeleteLabel deletes a label, and takes it off all that have it.
func (f *Forge) DeleteLabel(repo, name string) error {
	named := func(l *label) bool { return strings.EqualFold(l.Name, name) }
	return f.with(repo, func(r *repository) error {
		r.labels = slices.DeleteFunc(r.labels, named)
		for _, t := range r.threads {
			t.labels = slices.DeleteFunc(t.labels, named)
		}
		return nil
	})
}
