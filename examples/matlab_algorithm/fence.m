function [cost, shortfall] = fence(x)
% A rectangular paddock of at least 800 square metres. Along the road, a metre costs three times as
% much. The cheapest has 20 metres there, is 40 metres deep, and costs 160.
cost = 4 * x(1) + 2 * x(2);
shortfall = 800 - x(1) * x(2);
end
