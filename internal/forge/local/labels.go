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
		wanted = append(wanted, l)
	}
	p := c.pull
	for _, l := range wanted {
		if i := findLabel(c.repo.labels, l.Name); i >= 0 {
			l = c.repo.labels[i]
		} else {
			c.repo.labels = append(c.repo.labels, l)
		}
		if !slices.Contains(p.labels, l) {
			p.labels, p.updated = append(p.labels, l), c.now()
			c.pullEvent(c.who, p, "labeled", doc{"label": c.labelDoc(l)})
		}
	}
	return answer{http.StatusOK, renderAll(p.labels, c.labelDoc)}
}

func (c *call) removeLabel() answer {
	p := c.pull
	i := findLabel(p.labels, c.request.PathValue("name"))
	if i < 0 {
		return problem(http.StatusNotFound, "Label does not exist")
	}
	l := p.labels[i]
	p.labels, p.updated = slices.Delete(p.labels, i, i+1), c.now()
	c.pullEvent(c.who, p, "unlabeled", doc{"label": c.labelDoc(l)})
	return answer{http.StatusOK, renderAll(p.labels, c.labelDoc)}
}
