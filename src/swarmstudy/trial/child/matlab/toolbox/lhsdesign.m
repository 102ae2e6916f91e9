function x = lhsdesign(n, p)
% Returns a Latin hypercube of n points in p dimensions. As in MATLAB, it is the one of five draws
% whose two nearest points are furthest apart. MATLAB's options are not supported.
widest = -1;
for draw = 1:5
    [~, cells] = sort(rand(n, p), 1);
    candidate = (cells - rand(n, p)) / n;
    squares = sum(candidate .^ 2, 2);
    distances = squares + squares.' - 2 * (candidate * candidate.') + diag(inf(n, 1));
    if min(distances(:)) > widest
        widest = min(distances(:));
        x = candidate;
    end
end
end
