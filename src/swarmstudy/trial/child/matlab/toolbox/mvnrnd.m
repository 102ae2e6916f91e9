function x = mvnrnd(centres, covariance, count)
% Draws rows from a multivariate normal distribution. A row as covariance gives only the variances.
if isrow(covariance)
    covariance = diag(covariance);
end
if iscolumn(centres) && numel(centres) == size(covariance, 1)
    centres = centres.';
end
if nargin < 3
    count = size(centres, 1);
end
[directions, variances] = eig((covariance + covariance.') / 2);
x = centres + randn(count, size(covariance, 1)) * sqrt(max(variances, 0)) * directions.';
end
