function [least, best] = hop(N, T, lb, ub, dim, fobj)
best = lb + (ub - lb) .* rand(1, dim);
least = fobj(best);
for t = 1:T
    for i = 1:N
        x = best + (1 - t / (T + 1)) * (ub - lb) .* (rand(1, dim) - 0.5) / 2;
        value = fobj(x);
        if value < least
            best = x;
            least = value;
        end
    end
end
end
