module github.com/sojourn-sim/sojourn/validation/internal/peers

go 1.26.0
