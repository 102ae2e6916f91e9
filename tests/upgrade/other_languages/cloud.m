function cloud(fhd, N, T, lb, ub, dim)
rng('shuffle');
X = lb' + (ub - lb)' .* lhsdesign(N, dim)';
for t = 1:T
    [~, order] = mink(fhd(X), 1);
    X = X(:, order) + tansig(randn(dim, N)) .* randsrc(dim, N) / t;
end
end
